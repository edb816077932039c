"""What the rules give each other."""

IngotInfo = provider(
    doc = "A stage's output, with its attestation chain.",
    fields = {
        "artifact": "File: the module, object or firmware.",
        "chain": "File: its chain, which lies beside it.",
        "reports": "depset of File: the JSON report of each stage so far.",
    },
)
