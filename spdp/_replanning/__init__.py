"""A day that changes: while its plan is driven, by the dispatcher's word, or by hand."""
