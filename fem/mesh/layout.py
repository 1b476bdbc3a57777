"""The layout of an element's unknowns: u_r and u_z of each node, then each corner's pressure."""

NODES, CORNERS = 8, 4
DISPLACEMENT_DOFS = 2 * NODES
ELEMENT_DOFS = DISPLACEMENT_DOFS + CORNERS
DISPLACEMENTS, PRESSURES = slice(0, DISPLACEMENT_DOFS), slice(DISPLACEMENT_DOFS, ELEMENT_DOFS)
