"""Ways to find the tail of a reference set. They take plain arrays and know nothing of labels.

A `Reference` says which tables are compared, and an `Ordering` which of them are extreme. With the
observed table they make a `Question`, and `choice` picks the engine that answers it with a `Tail`.
"""
