"""Measure how a page looks: the contrast of its text and icons, and what overflows its width."""

# Each entry is what falls short: WCAG AA asks 4.5 of text, and 3 of large text and of icons.
TOO_PALE = """() => {
    const pen = new OffscreenCanvas(1, 1).getContext('2d', {willReadFrequently: true});
    const rgba = colour => {
        pen.clearRect(0, 0, 1, 1); pen.fillStyle = colour; pen.fillRect(0, 0, 1, 1);
        const [r, g, b, a] = pen.getImageData(0, 0, 1, 1).data;
        return [r, g, b, a / 255];
    };
    const over = (top, below) => below.map((c, i) => top[3] * top[i] + (1 - top[3]) * c);
    const light = colour => colour.map(c => c / 255)
        .map(c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4)
        .reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0);
    const found = new Set();
    for (const element of document.querySelectorAll('.stApp *, [role=dialog] *')) {
        const isTool = element.matches('.modebar-btn path'), style = getComputedStyle(element);
        const text = [...element.childNodes].filter(n => n.nodeType === 3)
            .map(n => n.data).join('').trim();
        const hint = element.matches('input') && !element.value && element.placeholder;
        const box = element.getBoundingClientRect();
        if (!(isTool || hint || /\\w/.test(text)) || box.width < 2 || box.height < 2) continue;
        if (!element.checkVisibility({visibilityProperty: true})) continue;
        if (element.closest(':disabled, [disabled], [data-disabled], canvas, [inert]')) continue;
        let behind = [255, 255, 255], opacity = 1;
        const line = [];
        for (let one = element; one; one = one.parentElement) line.unshift(one);
        for (const one of line) {
            const own = getComputedStyle(one);
            // A slider's value belongs to its knob, but floats above it.
            if (!one.matches(':has(> [data-testid=stSliderThumbValue])')) {
                behind = over(rgba(own.backgroundColor), behind);
            }
            // A toolbar appears when the pointer is over its chart.
            if (!one.matches('.modebar, .modebar-group')) opacity *= own.opacity;
        }
        // The diagram's numbers lie on coloured discs.
        if (!opacity || element.closest('.st-key-diagram .textpoint')) continue;
        const paint = hint ? getComputedStyle(element, '::placeholder').color
            : element instanceof SVGElement ? style.fill : style.color;
        const ink = rgba(paint);
        ink[3] *= opacity;
        const [low, high] = [light(over(ink, behind)), light(behind)].sort((a, b) => a - b);
        const ratio = (high + 0.05) / (low + 0.05);
        const isIcon = isTool || /Material/.test(style.fontFamily);
        if (ratio < (isIcon || parseFloat(style.fontSize) >= 24 ? 3 : 4.5)) {
            const place = element.closest('[data-testid]').dataset.testid;
            found.add(`${ratio.toFixed(2)} ${place}: ${(hint || text).slice(0, 40)}`);
        }
    }
    return [...found];
}"""

# Text and controls that pass the screen's edge, or are cut off by a box that they are in.
CUT_OFF = """() => {
    const found = new Set();
    const parts = 'p, h1, h2, h3, button, input, .js-plotly-plot, .js-plotly-plot .infolayer text';
    const roots = '[data-testid=stMain], [data-testid=stPopoverBody], [role=dialog]';
    for (const element of document.querySelectorAll(`:is(${roots}) :is(${parts})`)) {
        const box = element.getBoundingClientRect();
        // Tables and rows of tabs scroll sideways, and show that they do.
        const scrolls = element.closest('[data-testid=stTable], [role=tablist]');
        if (box.width < 2 || scrolls || element.matches('[type=range], [type=checkbox]')) continue;
        if (!element.checkVisibility({visibilityProperty: true, opacityProperty: true})) continue;
        let [left, right] = [0, innerWidth];
        for (let one = element.parentElement; one; one = one.parentElement) {
            if (getComputedStyle(one).overflowX === 'visible') continue;
            const frame = one.getBoundingClientRect();
            [left, right] = [Math.max(left, frame.left), Math.min(right, frame.right)];
        }
        // A legend or long names may also leave a chart no room for its plot.
        const plot = element._fullLayout?._size;
        const isSqueezed = plot && (plot.w < 0.35 * box.width || plot.h < 0.35 * box.height);
        if (isSqueezed || box.left < left - 2 || box.right > right + 2) {
            found.add(element.textContent.slice(0, 50));
        }
    }
    return [...found];
}"""
