"""What the compiler and the runtime share: values, errors, dialects and declarations."""
