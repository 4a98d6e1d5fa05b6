"""One module per rule, each with a function ``run`` that reads, calls the library and writes.

``run`` takes the rule's inputs, outputs and settings as keyword arguments, converted to the types
it declares. It returns its warnings, as sentences, if the rule has an output named ``notices``.
"""
