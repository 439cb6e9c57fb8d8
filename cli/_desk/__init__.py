"""`spdp desk`: its routes, and in `page/` what the browser runs."""
