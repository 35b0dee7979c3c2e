"""The language server, `clipsc lsp`. It checks programs, and never runs them."""
