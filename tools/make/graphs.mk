# Redraws the five papers' kinds of graphs from the shipped studies, and the manual's picture.
GRAPHS       := $(BUILD)/graphs
GRAPH_FORMAT ?= svg

.PHONY: graphs docs-plot

graphs:
	@tools/packages.sh install build run
	@$(SUBMAKE) $(PROGRAM)
	@tools/graphs.sh $(PROGRAM) $(GRAPHS) $(GRAPH_FORMAT)

docs-plot: $(PROGRAM)
	@mkdir -p $(GRAPHS)
	$(PROGRAM) run studies/which_design.study --db $(GRAPHS)/sojourn.db --quiet
	$(PROGRAM) plot which_design --db $(GRAPHS)/sojourn.db --x repair_rate -o docs/which_design.svg
