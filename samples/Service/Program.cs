using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using ModelDsl.Service;

var builder = Host.CreateApplicationBuilder(new HostApplicationBuilderSettings { Args = args, ContentRootPath = AppContext.BaseDirectory });
builder.Services.AddSingleton(builder.Configuration.GetRequiredSection("Loop").Get<LoopSettings>()!);
builder.Services.AddSingleton(builder.Configuration.GetRequiredSection("Plant").Get<PlantSettings>()!);
builder.Services.AddSingleton<ITagServer, SimulatedPlant>();
builder.Services.AddHostedService<LoopWorker>();

// A worker that throws stops the host without an error. So only one that ends in order clears this, and a supervisor can tell.
Environment.ExitCode = 1;
await builder.Build().RunAsync();
