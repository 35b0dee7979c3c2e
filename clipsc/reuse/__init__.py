"""Spares a running environment the compiler's time: code is made late, shared and remembered."""
