#include "cli/help.h"

#include <string.h>

void help_overview(FILE *file) {
    fputs("Sojourn solves repairable systems exactly, over whole design spaces.\n\n"
          "usage: sojourn COMMAND [ARGUMENT...]\n\ncommands:\n",
          file);
    for (size_t i = 0; commands[i]; i++)
        fprintf(file, "  %-12s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nexample:\n"
          "  sojourn solve two_parallel failure_rate=0.05\n"
          "  sojourn run my.study\n\n"
          "'sojourn COMMAND --help' describes a command; --version gives the version.\n"
          "Exit status: 0 done, 1 failed (disk, lock), 2 bad input, 3 some points failed.\n",
          file);
}

static void print_option(FILE *file, const Option *option) {
    char form[80];
    snprintf(form, sizeof form, "%s%s%s %s", option->letter ? option->letter : "",
             option->letter ? ", " : "", option->name, option->values ? option->values : "");
    fprintf(file, "  %-22s %s\n", form, option->help);
}

void help_command(FILE *file, const Command *command) {
    const char *operands = command->operands ? command->operands : "";
    fprintf(file, "sojourn %s: %s\n\nusage: sojourn %s%s%s [OPTION...]", command->name,
            command->summary, command->name, *operands ? " " : "", operands);
    if (command->passes_on)
        fprintf(file, " [-- %s]", command->passes_on);
    fputs("\n", file);
    if (command->details)
        fprintf(file, "\n%s\n", command->details);
    fputs("\noptions:\n", file);
    for (const Option *option = command->options; option->name; option++)
        print_option(file, option);
    fputs("\nexample:\n", file);
    for (const char *line = command->example; *line;) {
        size_t length = strcspn(line, "\n");
        fprintf(file, "  %.*s\n", (int)length, line);
        line += length + (line[length] != '\0');
    }
}
