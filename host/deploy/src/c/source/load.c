/* ---- Loading, by playing what was recorded from pulsekernel's own driver ---- */

#define SIZE(word, name) ((uint32_t)1 << FIELD(word, name##_LOG2))

static uint32_t slots_of(const pk_bus *bus) {
    return SIZE(get(bus, CONTROL_SVM_SIZES), CONTROL_SVM_SIZES_EXAMPLES);
}

static int has_modes(const pk_bus *bus, uint32_t modes) {
    return (get(bus, CONTROL_SVM_SIZES) & modes) == modes;
}

static int can_learn(const pk_bus *bus, const pk_model *model) {
    uint32_t modes = CONTROL_SVM_SIZES_ONE_SHOT_MASK | CONTROL_SVM_SIZES_PAIRWISE_MASK;
    if (model->needs.problem == SVM_PROBLEM_PROBLEM_CODE_CSVC) modes |= CONTROL_SVM_SIZES_C_SVC_MASK;
    if (model->needs.problem == SVM_PROBLEM_PROBLEM_CODE_ONECLASS) {
        modes |= CONTROL_SVM_SIZES_ONE_CLASS_MASK;
    }
    return has_modes(bus, modes);
}

/* These settings depend on the core's modes, so the lists' words for them are passed over. */
static void choose_modes(const pk_bus *bus, const pk_model *model) {
    uint32_t modes = CONTROL_SVM_SIZES_C_SVC_MASK | CONTROL_SVM_SIZES_ONE_CLASS_MASK |
                     CONTROL_SVM_SIZES_OUTVOTE_MASK | CONTROL_SVM_SIZES_FAST_MASK;
    if (!(get(bus, CONTROL_SVM_SIZES) & modes)) return;
    put(bus, SVM_PROBLEM, model->needs.problem);
    put(bus, SVM_EVICTION, (uint32_t)has_modes(bus, CONTROL_SVM_SIZES_OUTVOTE_MASK));
    if (has_modes(bus, CONTROL_SVM_SIZES_FAST_MASK)) {
        put(bus, SVM_SHORTCUTS, SVM_SHORTCUTS_DESCENT_MASK | SVM_SHORTCUTS_SHRINK_MASK);
    }
}

static uint32_t weight_columns(const pk_model *model) {
    return model->classes ? model->classes - 1 : 0;
}

static int svm_holds(uint32_t sizes, const pk_model *model) {
    uint32_t classes = (sizes & (CONTROL_SVM_SIZES_CLASSES_MASK | CONTROL_SVM_SIZES_CLASSES_HIGH_MASK)) >>
                       CONTROL_SVM_SIZES_CLASSES_SHIFT;
    return classes >= model->classes &&
           SIZE(sizes, CONTROL_SVM_SIZES_FEATURES) >= model->features &&
           SIZE(sizes, CONTROL_SVM_SIZES_EXAMPLES) >= model->needs.slots;
}

static int array_holds(uint32_t sizes, const pk_model *model) {
    const pk_needs *needs = &model->needs;
    return sizes && SIZE(sizes, CONTROL_NPU_SIZES_WIDTH) >= needs->width &&
           SIZE(sizes, CONTROL_NPU_SIZES_HEIGHT) >= needs->height &&
           SIZE(sizes, CONTROL_NPU_SIZES_SECTIONS) >= needs->sections &&
           SIZE(sizes, CONTROL_NPU_SIZES_ROUTES) >= needs->routes &&
           SIZE(sizes, CONTROL_NPU_SIZES_WEIGHTS) >= needs->weights &&
           (model->recipe.output_window != NPU_HISTOGRAM ||
            sizes & CONTROL_NPU_SIZES_HISTOGRAM_MASK);
}

/* Plays a list, with the two things that depend on the number of slots put right for this core. */
static int play(const pk_bus *bus, const pk_model *model, const uint32_t *list) {
    uint32_t slots = slots_of(bus), column_words = model->recipe.column_words;
    while (*list) {
        uint32_t address = *list++;
        uint32_t count = *list++;
        for (; count; count--, address++, list++) {
            uint32_t weight = address - SVM_WEIGHTS;
            if (weight < column_words * weight_columns(model)) {
                put(bus, SVM_WEIGHTS + weight / column_words * slots + weight % column_words, *list);
            } else if (address != SVM_PROBLEM && address != SVM_EVICTION && address != SVM_SHORTCUTS) {
                put(bus, address, address == SVM_CAPACITY ? slots : *list);
            }
        }
        TRY(settle(bus));
    }
    return PK_OK;
}

int pk_load(const pk_bus *bus, const pk_model *model) {
    uint32_t identity;
    TRY(check_arguments(bus, model));
    identity = get(bus, CONTROL_IDENTITY);
    REQUIRE(FIELD(identity, CONTROL_IDENTITY_MAGIC) == CORE_MAGIC, PK_ERROR_NO_CORE);
    REQUIRE(FIELD(identity, CONTROL_IDENTITY_VERSION) == MAP_VERSION, PK_ERROR_VERSION);
    REQUIRE(svm_holds(get(bus, CONTROL_SVM_SIZES), model), PK_ERROR_TOO_SMALL);
    REQUIRE(model->input == PK_INPUT_ROW || array_holds(get(bus, CONTROL_NPU_SIZES), model),
            PK_ERROR_TOO_SMALL);

    put(bus, CONTROL_SCRATCH, 0);
    TRY(run(bus, CONTROL_COMMAND, CONTROL_COMMAND_ABORT_MASK | CONTROL_COMMAND_CLEAR_FAULT_MASK));
    TRY(play(bus, model, model->recipe.load));
    if (can_learn(bus, model)) {
        choose_modes(bus, model);
        TRY(play(bus, model, model->recipe.learning));
    }
    put(bus, CONTROL_SCRATCH, model->fingerprint);
    return PK_OK;
}
