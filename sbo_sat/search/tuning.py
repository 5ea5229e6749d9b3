"""Every tuned number of the search. None of them changes an answer, only the time that it takes.

*Work* is counted in the kernel's elementary steps, and so is the same on every machine.
"""

WORK_A_SECOND = 50_000_000  # roughly, when compiled

# Up to these sizes the explicit composition is done before NumPy could be imported.
SMALL_PLANT = 120  # transitions
SMALL_COMPOSITION = 1_000  # nodes

# The work between two looks at the clock: some tens of milliseconds either way.
COMPILED_QUOTA = 2_000_000
PLAIN_QUOTA = 50_000

LARGE_PLANT = 250  # transitions; from here on the compiled search is loaded at once
PLAIN_SECONDS = 0.5  # what smaller plants may spend uncompiled: about the cost of loading it

MEMORY_PARTS = 8  # estimates kept between searches, and a relation, may each use one such part of the limit
MOST_WIDEST_MEMBERS = 4_000_000  # of all the widest estimates together; past that, no endings are sought
MOST_POINTS = 1_000_000  # that one call for blockers may visit, since nothing can interrupt it
POINT_BYTES = 150  # the memory of one such point

STEPS_A_UNIT = 200  # in choosing a node, this many steps to a secret weigh as much as a whole length
