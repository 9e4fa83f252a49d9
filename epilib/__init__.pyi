from .data.jhu import load_jhu as load_jhu
from .data.reader import read_cases as read_cases
from .data.states import load_states as load_states
from .model import Flow as Flow
from .model import Model as Model
from .model import t as t
