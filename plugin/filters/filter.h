/* The one description of each filter. It feeds the PDB arguments, the GEGL properties, the dialog
 * and the command's help. Titles, labels and help are in English: show them through _(). */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define FILTER_MAX_PARAMETERS 32
#define FILTER_MAX_PICTURES 2
/* By this the command widens the range of a number in the values' unit, to what the core takes. */
#define PARAMETER_OTHER_SCALES 1e24
/* GIMP's own limit. A filter that resizes refuses more as it analyses. */
#define FILTER_LONGEST_SIDE 524288

typedef enum {
    PARAMETER_DOUBLE,
    PARAMETER_INT,
    PARAMETER_SEED, /* a guint */
    PARAMETER_BOOLEAN,
    PARAMETER_CHOICE,  /* a GimpChoice in a procedure, an enum in an operation */
    PARAMETER_CHANNEL, /* the ID of one of the image's channels, or 0; see Picture.source */
    PARAMETER_TEXT,    /* empty at first; see settings_get_text */
    /* The ID of a drawable of any image, or 0; for the command, a file. A filter needs its first
     * one, and can do without a second. See Subject.others. */
    PARAMETER_PICTURE,
    PARAMETER_EXPORT, /* the name of a file for EngineReuse.exported; a text, or empty */
} ParameterKind;

typedef struct {
    const char *name;
    int value; /* 0 to 31; XCF files hold it */
    const char *label;
} Choice;

typedef struct {
    const char *title;
    bool folded;
} Section;

/* A parameter applies while the one named here applies, and has one of these choices. */
typedef struct {
    const char *parameter; /* NULL: always */
    unsigned choices;      /* CHOICE(a) | CHOICE(b); 0: any value but its default */
} Condition;

#define CHOICE(value) (1U << (value))

typedef struct {
    const char *name;
    ParameterKind kind;
    const char *label; /* with a mnemonic */
    const char *help;
    const char *button; /* the label of what takes the next seed, takes no drawable, or exports */
    double initial;
    double minimum, maximum; /* of a number */
    struct {
        double minimum, maximum;
        double gamma; /* above 1 gives small values more room */
        double step;  /* of an arrow key */
        int digits;
    } slider;
    const Choice *choices;  /* ends with a NULL name */
    const Section *section; /* NULL for the few that come first */
    Condition condition;
    /* Of a text: NULL, or a translated message that says where it is malformed. */
    char *(*fault)(const char *text);
    const char *extension; /* of an export, as "cube" */
    bool in_values_unit;   /* or its inverse; the command takes it on any scale of values */
    bool procedure_only;   /* the GEGL operation lacks it */
    bool about_selection;  /* an operation never gets one, so its dialog hides this */
    bool operation_only;   /* EngineReuse.store sets it, and no dialog shows it */
} Parameter;

/* What becomes of a pixel's place. Each kind does what the one before it does, too. */
typedef enum {
    FILTER_CHANGES_VALUES, /* every pixel stays where it is */
    FILTER_MOVES_PIXELS,   /* within the picture's bounds; see Engine.geometry */
    FILTER_RESIZES,        /* makes a new picture of another size, and takes no selection */
} FilterKind;

typedef struct Engine Engine;
typedef struct Handles Handles;

typedef struct {
    const char *name; /* "mls" */
    FilterKind kind;
    bool removes_content;  /* what the input showed is meant to be gone, as a person is */
    const char *procedure; /* "plug-in-refit-mls" */
    const char *operation; /* "refit:mls" */
    const char *title;     /* of the dialog, the undo step and the layer effect */
    const char *menu_label;
    const char *menu;     /* as "<Image>/Colors/Map"; NULL is Filters > Enhance > Refit */
    const char *category; /* GEGL's; NULL is noise reduction */
    const char *summary;  /* one line */
    const char *help;
    const char *suggest_help; /* tooltip of the "Auto" button; NULL if there is none */
    /* In the order of the procedure's arguments, and of the dialog within a section. Ends with
     * NULL. */
    const Parameter *const *parameters;
    /* Instead of `summary` for the operation, if that can do less. */
    const char *operation_summary;
    const Engine *engine;
    const Handles *handles; /* NULL if the preview takes no clicks */
} Filter;

/* Ends with NULL. */
extern const Filter *const filters[];

/* "keep-editable", which every filter has that keeps the picture's size. */
extern const Parameter keep_editable_parameter;

/* "measurement", the text in which a layer effect keeps what was measured over its drawable, and a
 * dialog what EngineDialog.measure_part has found. */
extern const Parameter measurement_parameter;

/* Each gives NULL or -1 for what is not there. */
const Filter *filter_find(const char *name);
const Parameter *filter_parameter(const Filter *filter, const char *name);
int filter_parameter_index(const Filter *filter, const char *name);
/* The first of that kind has the index 0. */
const Parameter *filter_parameter_of_kind(const Filter *filter, ParameterKind kind, int index);
const Choice *parameter_choice_named(const Parameter *parameter, const char *name);
const Choice *parameter_choice_valued(const Parameter *parameter, int value);

bool parameter_is_text(const Parameter *parameter);

/* NULL, or a translated message on what is wrong with this text. */
char *parameter_fault(const Parameter *parameter, const char *text);
