// The text of --help, made from the command table.
#pragma once

#include "cli/command.h"

#include <stdio.h>

void help_overview(FILE *file);
void help_command(FILE *file, const Command *command);
