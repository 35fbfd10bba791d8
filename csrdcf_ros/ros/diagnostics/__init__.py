"""What the nodes publish on `/diagnostics`."""
