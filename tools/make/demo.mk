# Runs the shipped studies into a fresh database, exports one view and writes a report.
DEMO         := $(BUILD)/demo
DEMO_STUDIES := $(filter-out studies/billion.study,$(sort $(wildcard studies/*.study)))

.PHONY: demo

demo:
	@tools/packages.sh install build run
	@$(SUBMAKE) $(PROGRAM)
	@rm -rf $(DEMO) && mkdir -p $(DEMO)
	@$(PROGRAM) run $(DEMO_STUDIES) --db $(DEMO)/sojourn.db
	@$(PROGRAM) export which_design --db $(DEMO)/sojourn.db -o $(DEMO)/which_design.csv
	@$(PROGRAM) report which_design --db $(DEMO)/sojourn.db -o $(DEMO)/which_design.html
	@echo
	@echo "Open $(DEMO)/which_design.html in a browser for a report on which design pays best."
	@echo "The results are in $(DEMO)/sojourn.db, and one study's rows in $(DEMO)/which_design.csv. Try:"
	@echo "  $(PROGRAM) query --db $(DEMO)/sojourn.db 'SELECT * FROM which_design_compare LIMIT 10'"
