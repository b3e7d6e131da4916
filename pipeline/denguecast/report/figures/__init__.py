"""A site's figures. Each function sketches one, or gives None if the site has nothing to show."""
