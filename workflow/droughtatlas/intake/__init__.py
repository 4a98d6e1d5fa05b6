"""Files as teams keep them, to tidy tables; and the screening of what they hold."""
