resiplant.section("index", (plant, page) => {
  const index = plant.row("index");
  if (!index) return;
  drawScore(plant, index, page);
  drawFamily(plant, page);
  drawImpact(plant, index, page);
  drawHazards(plant, index, page);
  drawDesign(plant, index, page);
  drawSite(plant, page);
});
