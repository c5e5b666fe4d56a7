"""What joins the two sides: solving by any method, comparisons, studies, plots and reports."""
