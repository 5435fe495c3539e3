"""campaign.toml and a run log in; stored results out."""
