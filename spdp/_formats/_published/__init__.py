"""The benchmark files of the literature. docs/other-formats.md describes them."""
