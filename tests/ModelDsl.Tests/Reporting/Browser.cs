using System.Collections.Concurrent;
using System.Text.Json;
using PuppeteerSharp;

namespace ModelDsl.Tests.Reporting;

/// <summary>Headless Chromium, which tells what a reader would see of a report.</summary>
public sealed class Browser : IAsyncLifetime
{
    /// <summary>In milliseconds, and only for a browser that hangs.</summary>
    private const int Patience = 180_000;

    private IBrowser? chromium;

    public async Task InitializeAsync()
    {
        if (ChromiumFactAttribute.Program is not { } program)
            return;
        string[] flags =
        [
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
        ];

        // Chromium refuses to run as root with its sandbox.
        chromium = await Puppeteer.LaunchAsync(
            new()
            {
                ExecutablePath = program,
                Headless = true,
                Timeout = Patience,
                Args = Environment.IsPrivilegedProcess ? [.. flags, "--no-sandbox"] : flags,
            }
        );
    }

    public async Task DisposeAsync()
    {
        if (chromium is not null)
            await chromium.DisposeAsync();
    }

    /// <summary>Also checks what holds for every report: it asks for nothing else, runs nothing, and fits the window.</summary>
    internal async Task<Rendering> Open<TModel>(ModelRun<TModel> run)
        where TModel : IModel
    {
        using var folder = new Folder();
        run.WriteReport(folder["report.html"]);
        string address = new Uri(folder["report.html"]).AbsoluteUri;
        await using var page = await chromium!.NewPageAsync();
        ConcurrentQueue<string> events = [];
        page.Request += (_, request) => events.Enqueue(request.Request.Url);
        page.Console += (_, message) => events.Enqueue(message.Message.Text);
        page.Dialog += (_, dialog) =>
        {
            events.Enqueue($"A dialog says {dialog.Dialog.Message}");
            dialog.Dialog.Dismiss();
        };
        await page.SetViewportAsync(new() { Width = 1280, Height = 800 });
        await page.GoToAsync(address, Patience);
        string screenshot = await page.ScreenshotBase64Async(new() { FullPage = true });
        Assert.Equal([address], events);

        string script = await File.ReadAllTextAsync(Path.Combine(Checkout.Root, "tests", "ModelDsl.Tests", "Reporting", "look.js"));
        var seen = JsonSerializer.Deserialize<Rendering>(
            await page.EvaluateFunctionAsync<string>(script, screenshot),
            JsonSerializerOptions.Web
        )!;
        Assert.Empty(seen.Faults);
        return seen;
    }
}
