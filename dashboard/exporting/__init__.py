"""Pictures, animations, the report, and the dialog that asks for them."""
