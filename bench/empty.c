/* The yardstick: a program that is linked with GSL and does nothing. */
#include <gsl/gsl_errno.h>

int main(void) {
    gsl_set_error_handler_off();
    return 0;
}
