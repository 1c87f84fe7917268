"""Third-party code, built with the plugin, passes its tests. `scripts/try-real-code` runs this."""
