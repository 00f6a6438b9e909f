# The public names. `lazy_loader` reads this list, and so do type checkers.

from .drawing import Drawing as Drawing
from .drawing.entities import Contact as Contact
from .errors import InputError as InputError
from .errors import KernelError as KernelError
from .errors import MechgeoError as MechgeoError
from .errors import Undetermined as Undetermined
from .errors import Unreachable as Unreachable
from .linkage.counting import axis_pair as axis_pair
from .linkage.counting import family_mobility as family_mobility
from .linkage.counting import restraining_chains as restraining_chains
from .linkage.counting import three_link_pairs as three_link_pairs
from .linkage.geometry import Linkage as Linkage
from .linkage.state import State as State
from .models.construction import construction as construction
from .models.loading import catalogue as catalogue
from .models.loading import load as load
from .models.mechanism.model import Mechanism as Mechanism
from .models.model import Model as Model
from .models.result import Result as Result
from .quantities import Angle as Angle
from .quantities import Coordinate as Coordinate
from .quantities import Length as Length
from .quantities import Measure as Measure
from .quantities import Ratio as Ratio
from .quantities import Solutions as Solutions
from .quantities import Unit as Unit
from .synthesis.design import synthesise as synthesise
from .synthesis.tolerances import tolerance_band as tolerance_band
from .synthesis.tracking import track as track
from .vectors import ORIGIN as ORIGIN
from .vectors import WORLD as WORLD
from .vectors import Vector as Vector
from .vectors import X as X
from .vectors import Y as Y
from .vectors import Z as Z
from .vectors import polar as polar
from .verify import verify_formula as verify_formula
from .verify import verify_published as verify_published
from .verify import verify_table as verify_table

__version__: str
