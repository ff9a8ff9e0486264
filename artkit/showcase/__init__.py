"""Pictures of and about patterns: contact sheets, the gallery, and plots of one run."""
