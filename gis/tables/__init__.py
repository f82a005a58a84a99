"""Tables as people save them: text, workbooks, and the numbers typed into them."""
