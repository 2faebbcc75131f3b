"""The application, its main window, and what frames an open trial."""
