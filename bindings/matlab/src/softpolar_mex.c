// The native half of the package +softpolar. It knows no option and no output by name: the library
// does. Its first argument is a command, and the table at the end lists those.
#include <softpolar.h>
#include <stdlib.h>
#include <string.h>

#include "mex.h"

// An error leaves through MATLAB, and nothing after it runs.
#define REFUSE(...) mexErrMsgIdAndTxt("softpolar:argument", __VA_ARGS__)

static void check(softpolar_status status) {
    const char *cause = softpolar_last_error();
    switch (status) {
    case SOFTPOLAR_OK: return;
    case SOFTPOLAR_ERROR_INPUT: mexErrMsgIdAndTxt("softpolar:input", "%s (counting from 0)", cause); break;
    case SOFTPOLAR_ERROR_UNSUPPORTED: mexErrMsgIdAndTxt("softpolar:unsupported", "%s", cause); break;
    case SOFTPOLAR_ERROR_SYSTEM: mexErrMsgIdAndTxt("softpolar:system", "%s", cause); break;
    case SOFTPOLAR_ERROR_INTERNAL: mexErrMsgIdAndTxt("softpolar:internal", "%s", cause); break;
    default: REFUSE("%s", cause);
    }
}

// ---- Objects

// A code, a transmission or a decoder. MATLAB holds only its `id`, so that a stale one is an error.
typedef struct Object {
    double id;
    struct Object *next;
    softpolar_code *code;
    softpolar_nr_transmission *transmission;
    softpolar_options *options;
    softpolar_decoder *decoder;
    softpolar_nr_decoder *nr_decoder;
    // The values in a frame and in a message.
    size_t n, k;
    // These serve one command.
    softpolar_builder *builder;
    softpolar_nr_encoder *encoder;
    softpolar_outputs *outputs;
} Object;

static Object *objects;

// What a command works on. The next command frees it, and so an error leaks nothing.
static Object draft;

static void release(Object *object) {
    softpolar_code_free(object->code);
    softpolar_nr_transmission_free(object->transmission);
    softpolar_options_free(object->options);
    softpolar_decoder_free(object->decoder);
    softpolar_nr_decoder_free(object->nr_decoder);
    softpolar_builder_free(object->builder);
    softpolar_nr_encoder_free(object->encoder);
    softpolar_outputs_free(object->outputs);
    memset(object, 0, sizeof *object);
}

static void unlink_object(Object **link) {
    Object *object = *link;
    *link = object->next;
    release(object);
    free(object);
}

static void release_all(void) {
    while (objects) unlink_object(&objects);
    release(&draft);
}

// Turns the draft into an object, and returns its id and its sizes.
static mxArray *keep(void) {
    static double last_id;
    Object *object = malloc(sizeof *object);
    if (!object) mexErrMsgIdAndTxt("softpolar:system", "out of memory");
    *object = draft;
    memset(&draft, 0, sizeof draft);
    object->id = ++last_id;
    object->next = objects;
    objects = object;
    mxArray *result = mxCreateDoubleMatrix(1, 3, mxREAL);
    memcpy(mxGetData(result), (double[]){object->id, object->n, object->k}, 3 * sizeof(double));
    return result;
}

static Object **find(const mxArray *id) {
    Object **link = &objects;
    while (*link && (*link)->id != mxGetScalar(id)) link = &(*link)->next;
    if (!*link) REFUSE("this object was deleted, or comes from a file or another process; build it again");
    return link;
}

// ---- Arguments

static bool is_plain(const mxArray *array) {
    return !mxIsComplex(array) && !mxIsSparse(array) && mxGetNumberOfDimensions(array) == 2;
}

static const double *numbers(const mxArray *array, const char *what) {
    if (!mxIsDouble(array) || !is_plain(array)) REFUSE("%s must be real numbers", what);
    return mxGetData(array);
}

static size_t whole(double value, const char *what, double most) {
    if (!(value >= 0 && value <= most) || value != (size_t)value)
        REFUSE("%s must be a whole number from 0 to %.0f, not %g", what, most, value);
    return (size_t)value;
}

static size_t count(const mxArray *array, const char *what, double most) {
    if (mxGetNumberOfElements(array) != 1) REFUSE("%s must be one number", what);
    return whole(*numbers(array, what), what, most);
}

static const char *text(const mxArray *array, const char *what) {
    if (!array || !mxIsChar(array)) REFUSE("%s must be a text", what);
    return mxArrayToString(array);
}

// The number of frames in a matrix whose columns must have `len` values.
static size_t frames_in(const mxArray *array, const char *what, size_t len) {
    if (!is_plain(array)) REFUSE("%s must be a full, real matrix", what);
    if (mxGetM(array) != len)
        REFUSE("frames are columns, so %s must have %lu rows, not %lu%s", what, (unsigned long)len,
               (unsigned long)mxGetM(array), mxGetN(array) == len ? "; transpose them" : "");
    return mxGetN(array);
}

// The class of each SOFTPOLAR_TYPE_ constant.
static const char *const CLASSES[] = {
    [SOFTPOLAR_TYPE_F32] = "single",  [SOFTPOLAR_TYPE_F64] = "double", [SOFTPOLAR_TYPE_I16] = "int16",
    [SOFTPOLAR_TYPE_I8] = "int8",     [SOFTPOLAR_TYPE_BIT] = "logical", [SOFTPOLAR_TYPE_U8] = "uint8",
    [SOFTPOLAR_TYPE_U16] = "uint16",
};

static int32_t type_of_llrs(const mxArray *llrs) {
    int32_t type = SOFTPOLAR_TYPE_F32;
    while (type <= SOFTPOLAR_TYPE_I8 && !mxIsClass(llrs, CLASSES[type])) type++;
    if (type > SOFTPOLAR_TYPE_I8)
        REFUSE("the LLRs must be double, single, int16 or int8, not %s", mxGetClassName(llrs));
    return type;
}

// Octave would copy a matrix of mxCreateNumericMatrix on the way out, but not one of its own.
static mxArray *matrix(int32_t type, size_t rows, size_t columns) {
    mxArray *made, *in[] = {mxCreateDoubleScalar(rows), mxCreateDoubleScalar(columns), mxCreateString(CLASSES[type])};
    bool is_logical = type == SOFTPOLAR_TYPE_BIT;
    mexCallMATLAB(1, &made, is_logical ? 2 : 3, in, is_logical ? "false" : "zeros");
    return made;
}

// Gives each field of a struct to the draft's builder, or else to its options.
static void set_all(const mxArray *settings) {
    for (int field = 0; field < mxGetNumberOfFields(settings); field++) {
        const char *name = mxGetFieldNameByNumber(settings, field);
        const mxArray *value = mxGetFieldByNumber(settings, 0, field);
        const char *choice = mxIsChar(value) ? text(value, name) : NULL;
        const double *values = choice ? NULL : numbers(value, name);
        size_t len = choice ? 0 : mxGetNumberOfElements(value);
        check(draft.builder ? softpolar_builder_set(draft.builder, name, choice, values, len)
                            : softpolar_options_set(draft.options, name, choice, values, len));
    }
}

// ---- Commands

// From n, k, a struct of options, a transposed matrix, and cells of a target and its sources. The
// matrix is logical for parity checks, and uint8 for a generator.
static mxArray *new_code(const mxArray **in) {
    draft.n = count(in[0], "n", 1 << 30);
    draft.k = count(in[1], "k", 1 << 30);
    check(softpolar_builder_new(draft.n, draft.k, SOFTPOLAR_CRC_NONE, &draft.builder));
    set_all(in[2]);
    if (mxIsLogical(in[3]))
        check(softpolar_builder_set_parity_check(draft.builder, mxGetData(in[3]), mxGetNumberOfElements(in[3])));
    if (mxIsUint8(in[3]))
        check(softpolar_builder_set_generator(draft.builder, mxGetData(in[3]), mxGetNumberOfElements(in[3])));
    for (size_t rule = 0; rule < mxGetNumberOfElements(in[4]); rule++) {
        const double *given = numbers(mxGetCell(in[4], rule), "constraints");
        size_t len = mxGetNumberOfElements(mxGetCell(in[4], rule));
        size_t *indices = mxMalloc(len * sizeof *indices);
        for (size_t at = 0; at < len; at++) indices[at] = whole(given[at], "an index", 1 << 30);
        check(softpolar_builder_add_constraint(draft.builder, indices[0], indices + 1, len - 1));
    }
    check(softpolar_builder_build(draft.builder, &draft.code));
    return keep();
}

// From a code and the length of its mask.
static mxArray *frozen(const mxArray **in) {
    mxArray *mask = matrix(SOFTPOLAR_TYPE_BIT, count(in[1], "the length", 1 << 30), 1);
    check(softpolar_code_frozen((*find(in[0]))->code, mxGetData(mask), mxGetM(mask)));
    return mask;
}

// From the channel, A, E, the RNTI or "any", the cell's identity and L_max or nothing, and whether
// frames are recovered.
static mxArray *new_transmission(const mxArray **in) {
    int32_t channel;
    check(softpolar_nr_channel_named(text(in[0], "the channel"), &channel));
    bool is_for_any = mxIsChar(in[3]) && !strcmp(text(in[3], "rnti"), "any");
    uint16_t rnti = is_for_any ? 0 : count(in[3], "rnti", UINT16_MAX);
    draft.k = count(in[1], "a", 1 << 30);
    check(softpolar_nr_transmission_new(channel, draft.k, count(in[2], "e", 1 << 30), rnti, &draft.transmission));
    if (!mxIsEmpty(in[4]) || !mxIsEmpty(in[5])) {
        if (channel != SOFTPOLAR_NR_BCH) REFUSE("cell_id and lmax are for bch");
        uint16_t cell_id = count(in[4], "cell_id", UINT16_MAX);
        check(softpolar_nr_transmission_set_pbch(draft.transmission, cell_id, count(in[5], "lmax", UINT8_MAX)));
    }
    if (is_for_any) check(softpolar_nr_transmission_set_any_rnti(draft.transmission));
    if (count(in[6], "recovered", 1)) check(softpolar_nr_transmission_set_recovered(draft.transmission));
    draft.n = softpolar_nr_transmission_frame_len(draft.transmission);
    return keep();
}

// From a code or a transmission, and logical messages.
static mxArray *encode(const mxArray **in) {
    const Object *scheme = *find(in[0]);
    if (!mxIsLogical(in[1])) REFUSE("the messages must be logical");
    size_t frames = frames_in(in[1], "the messages", scheme->k);
    mxArray *sent = matrix(SOFTPOLAR_TYPE_BIT, scheme->n, frames);
    size_t bits = frames * scheme->k, len = frames * scheme->n;
    if (scheme->code) {
        check(softpolar_encode(scheme->code, mxGetData(in[1]), bits, mxGetData(sent), len));
    } else {
        check(softpolar_nr_encoder_new_for(scheme->transmission, &draft.encoder));
        check(softpolar_nr_encode(draft.encoder, mxGetData(in[1]), bits, mxGetData(sent), len));
    }
    return sent;
}

// From a code, or nothing for 5G, and a struct of options.
static mxArray *new_decoder(const mxArray **in) {
    check(softpolar_options_new(&draft.options));
    set_all(in[1]);
    check(mxIsEmpty(in[0]) ? softpolar_nr_decoder_new(draft.options, &draft.nr_decoder)
                           : softpolar_decoder_new((*find(in[0]))->code, draft.options, &draft.decoder));
    return keep();
}

// From a decoder, its code or a transmission, LLRs, the names of outputs, and whether to leave out
// those that the algorithm lacks.
static mxArray *decode(const mxArray **in) {
    const Object *decoder = *find(in[0]), *scheme = *find(in[1]);
    int32_t llr_type = type_of_llrs(in[2]);
    size_t frames = frames_in(in[2], "the LLRs", scheme->n);
    mxArray *result = mxCreateStructMatrix(1, 1, 0, NULL);
    check(softpolar_outputs_new(&draft.outputs));
    for (size_t index = 0; index < mxGetNumberOfElements(in[3]); index++) {
        const char *name = text(mxGetCell(in[3], index), "the name of an output");
        int32_t type;
        size_t rows;
        softpolar_status status = softpolar_output_describe(name, decoder->options, scheme->n, scheme->k, &type, &rows);
        if (status == SOFTPOLAR_ERROR_UNSUPPORTED && mxIsLogicalScalarTrue(in[4])) continue;
        check(status);
        if (mxGetFieldNumber(result, name) >= 0) continue;
        if (type == SOFTPOLAR_TYPE_LLR) type = llr_type;
        mxArray *buffer = matrix(type, rows, frames);
        mxSetFieldByNumber(result, 0, mxAddField(result, name), buffer);
        check(softpolar_outputs_set(draft.outputs, name, type, mxGetData(buffer), rows * frames));
    }
    const void *llrs = mxGetData(in[2]);
    size_t len = frames * scheme->n;
    check(decoder->decoder
              ? softpolar_decode(decoder->decoder, llr_type, llrs, len, draft.outputs)
              : softpolar_nr_decode(decoder->nr_decoder, scheme->transmission, llr_type, llrs, len, draft.outputs));
    return result;
}

static mxArray *free_object(const mxArray **in) {
    unlink_object(find(in[0]));
    return NULL;
}

// The number of objects that exist.
static mxArray *census(const mxArray **in) {
    (void)in;
    double alive = 0;
    for (const Object *object = objects; object; object = object->next) alive++;
    return mxCreateDoubleScalar(alive);
}

static const struct {
    const char *name;
    int arguments;
    mxArray *(*run)(const mxArray **);
} COMMANDS[] = {
    {"code", 5, new_code}, {"frozen", 2, frozen},       {"transmission", 7, new_transmission},
    {"encode", 2, encode}, {"decoder", 2, new_decoder}, {"decode", 5, decode},
    {"free", 1, free_object}, {"census", 0, census},
};

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    (void)nlhs;
    // `clear` must not unload the code of objects that live on.
    if (!mexIsLocked()) {
        mexLock();
        mexAtExit(release_all);
    }
    release(&draft);
    const char *name = text(nrhs ? prhs[0] : NULL, "the command");
    for (size_t at = 0; at < sizeof COMMANDS / sizeof *COMMANDS; at++) {
        if (strcmp(name, COMMANDS[at].name) || nrhs != 1 + COMMANDS[at].arguments) continue;
        plhs[0] = COMMANDS[at].run(prhs + 1);
        return;
    }
    REFUSE("softpolar_mex serves the package +softpolar, whose version must be the same");
}
