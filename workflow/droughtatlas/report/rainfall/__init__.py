"""The report's section on rainfall droughts."""
