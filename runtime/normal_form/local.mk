libddec_a_SOURCES += \
	runtime/normal_form/codim2.c runtime/normal_form/hopf_point.c \
	runtime/normal_form/normal_form.c runtime/normal_form/normal_form.h \
	runtime/normal_form/series.c runtime/normal_form/series.h
