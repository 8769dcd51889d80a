"""The monthly field model: the additive model's terms, with fields along the river that follow each month."""
