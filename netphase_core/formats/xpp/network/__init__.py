"""An .ode file's arrays as elements and their coupling, with the vector field of the flat reading.

`layout` gives each variable to a cell, `cells` writes each cell's equations with inputs (`sums`) in place of what it
reads of others, and `groups` gathers the cells whose equations differ only in numbers.
"""
