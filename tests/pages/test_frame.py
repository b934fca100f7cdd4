def test_x(visit):
    app = visit("fit")
    assert app.title[0].value == "Fit"
    assert visit("home").title[0].value == "Home"
