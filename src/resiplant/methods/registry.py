"""Every method, by name: the assessments, and the what-if methods that run them again."""

from resiplant.methods.assessments import ASSESSMENTS
from resiplant.methods.plans.method import METHOD as PLANS
from resiplant.methods.uncertainty.method import METHOD as UNCERTAINTY

METHODS = {method.name: method for method in (*ASSESSMENTS, PLANS, UNCERTAINTY)}
