"""The solvers keep the limits as they are written. These parts let them respect the tolerance.

It matters where a limit can only just be met, as when a ramp of 100/3 MW is typed as 33.333333.
`snapping` gives each unit the schedules that the checker would pass, `leeway` says by how much such
a schedule can miss a coupling row, and `easing` makes the case in which to look for its dispatch.
"""
