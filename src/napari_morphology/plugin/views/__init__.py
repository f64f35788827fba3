"""The plots and tables that are docked under the canvas."""
