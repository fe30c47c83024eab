"""The declaration of every table, reference figures and the example study."""
