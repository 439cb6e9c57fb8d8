"""A dispatcher's days in a folder, and the library's calls for each screen. It knows no HTTP."""
