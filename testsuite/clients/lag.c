/* A first-order lag, with as much of FMI 2.0's co-simulation interface as FMPy needs of it. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { OK = 0, ERROR = 3 };
enum { HEAT, TEMP, LAG, VARIABLES };

void *fmi2Instantiate(const char *name, int type, const char *guid, const char *resources,
                      const void *callbacks, int visible, int logging) {
    /* Real units talk on standard output, and the wrapper must keep that from rcc. */
    puts("lag: instantiated");
    fflush(stdout);
    return calloc(VARIABLES, sizeof(double));
}

void fmi2FreeInstance(double *unit) { free(unit); }

int fmi2GetReal(double *unit, const unsigned *references, size_t count, double *values) {
    for (size_t i = 0; i < count; i++) values[i] = unit[references[i]];
    return OK;
}

int fmi2SetReal(double *unit, const unsigned *references, size_t count, const double *values) {
    for (size_t i = 0; i < count; i++) unit[references[i]] = values[i];
    return OK;
}

int fmi2DoStep(double *unit, double time, double step, int is_final) {
    unit[TEMP] += (unit[HEAT] - unit[TEMP]) * -expm1(-step / unit[LAG]);
    return OK;
}

#define ANSWER(function, status) int fmi2##function() { return status; }

ANSWER(SetupExperiment, OK) ANSWER(EnterInitializationMode, OK) ANSWER(ExitInitializationMode, OK)
ANSWER(Terminate, OK)

/* FMPy looks these up, and the wrapper never calls them for this unit. */
ANSWER(GetTypesPlatform, ERROR) ANSWER(GetVersion, ERROR) ANSWER(SetDebugLogging, ERROR) ANSWER(Reset, ERROR)
ANSWER(GetInteger, ERROR) ANSWER(GetBoolean, ERROR) ANSWER(GetString, ERROR)
ANSWER(SetInteger, ERROR) ANSWER(SetBoolean, ERROR) ANSWER(SetString, ERROR)
ANSWER(GetFMUstate, ERROR) ANSWER(SetFMUstate, ERROR) ANSWER(FreeFMUstate, ERROR)
ANSWER(SerializedFMUstateSize, ERROR) ANSWER(SerializeFMUstate, ERROR) ANSWER(DeSerializeFMUstate, ERROR)
ANSWER(GetDirectionalDerivative, ERROR) ANSWER(SetRealInputDerivatives, ERROR)
ANSWER(GetRealOutputDerivatives, ERROR) ANSWER(CancelStep, ERROR) ANSWER(GetStatus, ERROR)
ANSWER(GetRealStatus, ERROR) ANSWER(GetIntegerStatus, ERROR) ANSWER(GetBooleanStatus, ERROR)
ANSWER(GetStringStatus, ERROR)
