namespace ModelDsl.Tests;

internal static class Checkout
{
    public static string Root { get; } = Find(new DirectoryInfo(AppContext.BaseDirectory));

    private static string Find(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "ModelDsl.sln")) ? folder.FullName : Find(folder.Parent!);
}
