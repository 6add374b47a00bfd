"""The referee: a second opinion on every verdict from premises, by arithmetic alone.

The prover searches, is large, and will have faults. It hands over its solution as data. The referee puts that into the
premises and the conclusion as they were typed, and looks at the numbers. It must import nothing of Deriv but
`notation`, so that no fault of the prover's can be its own.
Read it in this order: `case`, `numbers`, `values`, `points`, `rivals`, `ruling`.
"""
