from ...case.resources.renewables import Renewable
from .resource import Algebra, formulate


@formulate.register
def _(plant: Renewable, algebra: Algebra) -> None:
    output = algebra.variable("output_mw", plant.min_mw, plant.max_mw, plant.cost_per_mwh)
    algebra.inject(plant.bus, output)
    algebra.hold_reserve(algebra.series(plant.max_mw) - plant.min_mw, reach=plant.max_mw)
    algebra.limit_reserve("room up", 1, plant.max_mw, (1, output))
    algebra.limit_reserve("room down", 1, -algebra.series(plant.min_mw), (-1, output))
