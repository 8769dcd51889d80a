"""The Trends page: when and where nitrate rose or fell."""
