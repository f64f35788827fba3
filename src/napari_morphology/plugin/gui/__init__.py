"""What all widgets are built from: rows, background work, and dialogs."""
