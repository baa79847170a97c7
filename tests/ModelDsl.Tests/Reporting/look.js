// Runs in a report, with a screenshot of it, and returns a Rendering.
async screenshot => {
  const image = await createImageBitmap(new Blob([Uint8Array.from(atob(screenshot), letter => letter.charCodeAt(0))]));
  const canvas = new OffscreenCanvas(image.width, image.height).getContext('2d');
  canvas.drawImage(image, 0, 0);

  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const faults = all('script, img, link, a').map(element => `The page has ${element.outerHTML}.`);
  if (document.documentElement.scrollWidth > innerWidth) faults.push('The page is wider than the window.');

  const figures = all('figure').map(figure => {
    const caption = figure.querySelector('figcaption').innerText, svg = figure.querySelector('svg'), box = svg.getBoundingClientRect();
    const labels = all('text', svg).map(text => ({ value: Number(text.textContent), text: text.textContent, box: text.getBoundingClientRect() }));
    for (const label of labels.filter(label => label.box.width == 0 || label.box.left < box.left - 1 || label.box.right > box.right + 1 || label.box.top < box.top - 1 || label.box.bottom > box.bottom + 1))
      faults.push(`The label ${label.text} of ${caption} is cut off.`);
    const overlap = (one, other) => one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;
    for (const label of labels.filter(label => labels.some(other => other != label && overlap(label.box, other.box)))) faults.push(`The label ${label.text} of ${caption} overlaps another.`);

    // The labels of the upward axis end at one edge, left of all others.
    const edge = Math.min(...labels.map(label => label.box.right));
    const ticks = labels.filter(label => label.box.right < edge + 2).map(label => ({ value: label.value, y: (label.box.top + label.box.bottom) / 2 - box.top }));
    const height = y => ticks[0].value + (y - ticks[0].y) / (ticks.at(-1).y - ticks[0].y) * (ticks.at(-1).value - ticks[0].value);

    const { data, width } = canvas.getImageData(box.left, box.top, box.width, box.height);
    const paint = (colour, within) => {
      const hits = [];
      for (let x = Math.ceil(edge - box.left); x < width; x++)
        for (let y = 0; y < box.height - 40; y++)
          if (colour.every((level, channel) => Math.abs(data[4 * (y * width + x) + channel] - level) <= within)) hits.push(y);
      return { pixels: hits.length, first: height(hits[0]), last: height(hits.at(-1)) };
    };
    return { caption, line: paint([31, 95, 168], 30), red: paint([200, 60, 40], 70), outerBand: paint([215, 227, 240], 2), innerBand: paint([182, 203, 227], 2), bars: paint([114, 155, 200], 2) };
  });

  const texts = selector => all(selector).filter(element => element.checkVisibility()).map(element => element.innerText);
  return JSON.stringify({ verdict: texts('.good, .doubtful, .bad')[0], headings: texts('h2'), rows: texts('tr'), figures, faults });
}
