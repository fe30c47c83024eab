"""The methods that assess a plant as its tables describe it."""

from resiplant.methods.fram.method import METHOD as FRAM
from resiplant.methods.functionality.method import METHOD as FUNCTIONALITY
from resiplant.methods.index.method import METHOD as INDEX
from resiplant.methods.logic.method import METHOD as LOGIC
from resiplant.methods.networks.method import METHOD as NETWORKS
from resiplant.methods.recovery.method import METHOD as RECOVERY
from resiplant.methods.sri.method import METHOD as SRI
from resiplant.methods.structural.method import METHOD as STRUCTURAL

ASSESSMENTS = (INDEX, LOGIC, RECOVERY, FUNCTIONALITY, NETWORKS, FRAM, SRI, STRUCTURAL)
