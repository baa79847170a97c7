using System.Runtime.CompilerServices;
using System.Text.Json;
using static ModelDsl.Service.TrueTank.Vars;

namespace ModelDsl.Service;

/// <param name="StateFile">Where the plant outlives the service, as a real one would.</param>
/// <param name="ScanInterval">The real time that stands for one period.</param>
/// <param name="Scans">The number of scans after which the service ends.</param>
internal sealed record PlantSettings(string StateFile, TimeSpan ScanInterval, int Scans = int.MaxValue);

/// <summary>Stands in for a control system: a noisy sensor that sometimes sends a code for a fault, and an operator.</summary>
internal sealed class SimulatedPlant : ITagServer, IDisposable
{
    private readonly Plant<TrueTank> plant = Problem.For(new TrueTank()).Horizon(Tank.Period).Plant();
    private readonly PlantSettings settings;

    public SimulatedPlant(PlantSettings settings)
    {
        this.settings = settings;
        if (!File.Exists(settings.StateFile))
            return;
        var saved = JsonSerializer.Deserialize<Signals<TrueTank>>(File.ReadAllText(settings.StateFile))!;
        plant.Time = saved.Time;
        plant.Set(Level, saved[Level]);
        plant.Set(Opening, saved[Opening]);
        Command = saved[Valve];
    }

    /// <summary>The last move that was written.</summary>
    private double Command { get; set; } = new TrueTank().Valve;

    public async IAsyncEnumerable<Scan> ScansAsync([EnumeratorCancellation] CancellationToken stopping)
    {
        for (int count = 0; count < settings.Scans; count++)
        {
            int scan = (int)Math.Round(plant.Time / Tank.Period);
            double noise = 0.01 * Math.Sin((double)scan * scan);
            var tags = new Dictionary<string, double>
            {
                ["LT-101"] = scan % 25 == 7 ? -999 : plant.State[Level] + noise,
                ["FV-101.OP"] = Command,
                ["FV-101.LO"] = 0,
                ["FV-101.HI"] = scan < 100 ? 1 : 0.8,
                ["LIC-101.SP"] = scan / 60 % 2 == 0 ? 1.5 : 1,
            };
            yield return new(plant.Time, tags);
            await Task.Delay(settings.ScanInterval, stopping);
        }
    }

    public async Task WriteAsync(IReadOnlyDictionary<string, double> moves, CancellationToken stopping)
    {
        Command = moves["FV-101.OP"];
        plant.Step(new() { [Valve] = Command });
        string draft = settings.StateFile + ".new";
        await File.WriteAllTextAsync(draft, JsonSerializer.Serialize(plant.State), stopping);
        File.Move(draft, settings.StateFile, overwrite: true);
    }

    public void Dispose() => plant.Dispose();
}

/// <summary>What the plant is: its valve lags and is weaker than the loop believes, and the tank leaks.</summary>
[Model]
public partial class TrueTank
{
    [State(Unit = "m")] public double Level = 1;
    [State] public double Opening = 0.5;
    [Control] public double Valve = 0.5;

    [Derivative(nameof(Opening))] public double Travel => (Valve - Opening) / 2;
    [Derivative(nameof(Level))] public double Rise => 0.019 * Opening - 0.0105 * Math.Sqrt(Level);
}
