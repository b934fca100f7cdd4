"""What a user takes away: tables, saved analyses, a report and a script."""
