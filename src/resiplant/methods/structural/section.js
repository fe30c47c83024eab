resiplant.section("structural", (plant, page) => page.figures([{ label: "Resilience", value: plant.row("structural")?.resilience }]));
