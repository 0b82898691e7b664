libddec_a_SOURCES += runtime/integrator/integrator.h
