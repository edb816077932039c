workspace(name = "rules_ingot")
