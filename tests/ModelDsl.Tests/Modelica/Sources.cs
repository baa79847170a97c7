using ModelDsl.Tool;

namespace ModelDsl.Tests.Modelica;

/// <summary>The Modelica files of this folder. What they import as is kept in <c>Imported</c>, and compiled with the tests.</summary>
internal static class Sources
{
    public static string Folder { get; } = Path.Combine(Checkout.Root, "tests", "ModelDsl.Tests", "Modelica");

    public static string Text(string file) => File.ReadAllText(Path.Combine(Folder, file));

    public static ImportedClass Import(string text, string model = "M") => Importer.Import("M.mo", text, model, openModelica: null);
}
