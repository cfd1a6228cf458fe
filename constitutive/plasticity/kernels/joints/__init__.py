"""The return to rock and its sets of joints together."""
